-- Keeps the list of files in which every method breaks, and applies it to running and future sessions.
local messages = require('attach-proxy.messages')

local M = {}

local files = {}

local function tell(sessions, adapter_name, arguments)
  for _, session in pairs(sessions) do
    if session.config.type == adapter_name then
      session:request('attachProxy/breakInFile', arguments, function() end)
      tell(session.children, adapter_name, arguments)
    end
  end
end

function M.toggle(adapter_name)
  local file = vim.api.nvim_buf_get_name(0)
  if vim.fn.filereadable(file) == 0 then
    return messages.error('Open a saved source file first.')
  end
  local enabled = not files[file]
  files[file] = enabled or nil
  tell(require('dap').sessions(), adapter_name, { file = file, enabled = enabled })
  messages.info(('Break on every method in %s is %s.'):format(vim.fn.expand('%:t'), enabled and 'on' or 'off'))
end

function M.add_to(configuration)
  local given = configuration.breakInFiles or {}
  -- Add nothing if there are no files, because an empty table might be encoded as a JSON object. A value that is not a
  -- list is passed on unchanged, so that attach-proxy reports the error.
  if next(files) == nil or type(given) ~= 'table' then
    return configuration
  end
  return vim.tbl_extend('force', configuration, { breakInFiles = vim.list_extend(vim.tbl_keys(files), given) })
end

return M

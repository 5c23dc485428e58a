local M = {}

local function notify(text, level)
  vim.notify(text, level, { title = 'attach-proxy' })
end

function M.info(text)
  notify(text, vim.log.levels.INFO)
end

function M.error(text)
  notify(text, vim.log.levels.ERROR)
end

local shown = { waiting = M.info, attached = M.info, notice = M.info, error = M.error }

--- The messages about breakpoints that a session sends as it ends. They are shown together, because Neovim would ask
--- for a key press after each separate message.
local account = {}

function M.on_terminated()
  if #account > 0 then
    M.info(table.concat(account, '\n'))
  end
  account = {}
end

--- Shows reports as notifications, because nvim-dap writes output only to its REPL, which is usually closed.
function M.on_output(_, body)
  local report = type(body.data) == 'table' and body.data.attachProxy
  local show = report and shown[report.event]
  if show and vim.startswith(report.code or '', 'breakpoint-') then
    table.insert(account, vim.trim(body.output))
  elseif show then
    show(vim.trim(body.output))
  end
end

return M

local messages = require('attach-proxy.messages')

local M = {}

local function choose_among(running, on_choice)
  if #running == 0 then
    return messages.info('No running container was found. To wait for one, give its name to :AttachProxyContainer.')
  end
  local function describe(container)
    return container.name .. '  (' .. container.image .. ', ' .. container.status .. ')'
  end
  vim.ui.select(running, { prompt = 'Attach to container', format_item = describe }, function(container)
    if container then
      on_choice(container.name)
    end
  end)
end

--- Lets the user pick one of the running containers.
---@param adapter { command: string, args: string[] } How attach-proxy is started.
function M.pick(adapter, on_choice)
  local command = vim.list_extend({ adapter.command }, adapter.args)
  vim.fn.jobstart(vim.list_extend(command, { 'containers', '--json' }), {
    stdin = 'null',
    stdout_buffered = true,
    on_stdout = function(_, lines)
      local rows = {}
      for _, line in ipairs(lines) do
        if line ~= '' then
          table.insert(rows, vim.json.decode(line))
        end
      end
      if rows[1] and rows[1].event == 'error' then
        return messages.error(rows[1].message)
      end
      choose_among(rows, on_choice)
    end,
  })
end

return M

-- Runs each JSON line of its input as Lua, and writes one JSON line for each result and for all that a user would see.
local channel
local unread = ''

local function emit(message)
  vim.fn.chansend(channel, vim.json.encode(message) .. '\n')
end

local function run(line)
  local ok, value = pcall(function()
    return assert(loadstring(vim.json.decode(line)))()
  end)
  emit({ event = 'result', ok = ok, value = value })
end

channel = vim.fn.stdioopen({
  on_stdin = function(_, lines)
    lines[1] = unread .. lines[1]
    unread = table.remove(lines)
    for _, line in ipairs(lines) do
      run(line)
    end
  end,
})

vim.notify = vim.schedule_wrap(function(text, level)
  emit({ event = 'notify', text = text, isWarning = (level or 0) >= vim.log.levels.WARN })
end)

vim.ui.input = function(_, on_answer)
  on_answer(vim.g.answer)
end

vim.ui.select = function(items, _, on_choice)
  on_choice(items[vim.g.choice], vim.g.choice)
end

local has_dap, dap = pcall(require, 'dap')
if not has_dap then
  return
end

-- nvim-dap asks for the variables once it has jumped to the line of a stop.
dap.listeners.after.variables.driver = function(session, _, body)
  local locals = vim.empty_dict()
  for _, variable in ipairs(body and body.variables or {}) do
    locals[variable.name] = variable.value
  end
  local file, line = vim.api.nvim_buf_get_name(0), vim.fn.line('.')
  emit({ event = 'stopped', file = file, line = line, locals = locals, isChild = session.parent ~= nil })
end

dap.listeners.after.event_output.driver = function(_, body)
  emit({ event = 'output', text = body.output })
end

dap.listeners.after.event_terminated.driver = function()
  emit({ event = 'terminated' })
end

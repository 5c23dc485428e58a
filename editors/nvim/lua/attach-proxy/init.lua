local break_in_files = require('attach-proxy.break_in_files')
local containers = require('attach-proxy.containers')
local messages = require('attach-proxy.messages')

local M = {}

local adapter_name = 'attach-proxy'
local filetypes = { 'cs', 'fsharp', 'vb' }
local last_configuration, last_process_name

local function configuration(name, options)
  return vim.tbl_extend('error', { name = name, type = adapter_name, request = 'attach' }, options)
end

--- On Windows, `exepath` and a bare name both look in the working folder first, which may be a cloned repository.
local function find_on_path(name)
  local is_windows = vim.fn.has('win32') == 1
  for folder in vim.gsplit(vim.env.PATH or '', is_windows and ';' or ':', true) do
    local is_absolute = folder:match('^[/\\]') or folder:match('^%a:[/\\]')
    local found = is_absolute and vim.fn.exepath(folder .. '/' .. name) or ''
    if found ~= '' then
      return found
    end
  end
end

--- Returns the command for the attach-proxy that this module came with, if that has been built. It is run with Node
--- directly, so it needs no shell on Windows.
local function own_command()
  local root = vim.fn.fnamemodify(debug.getinfo(1, 'S').source:sub(2), ':p:h:h:h:h:h')
  local cli = root .. '/dist/cli.js'
  local is_built = vim.fn.isdirectory(root .. '/editors/nvim') == 1 and vim.fn.filereadable(cli) == 1
  local node = is_built and find_on_path('node')
  return node and { node, cli } or nil
end

--- The folder of global .NET tools is often missing from PATH on Linux and macOS.
local function installed_command()
  local home = vim.env.DOTNET_CLI_HOME or (vim.uv or vim.loop).os_homedir()
  return { find_on_path('attach-proxy') or home .. '/.dotnet/tools/attach-proxy' }
end

local function enrich_config(given, on_config)
  last_configuration = vim.tbl_extend('keep', given, { cwd = vim.fn.getcwd() })
  on_config(break_in_files.add_to(last_configuration))
end

local function ask_for_name(on_answer)
  vim.ui.input({ prompt = 'Wait for process: ', default = last_process_name }, function(answer)
    answer = vim.trim(answer or '')
    if answer ~= '' then
      last_process_name = answer
      on_answer(answer)
    end
  end)
end

--- nvim-dap resumes this coroutine and passes its own coroutine as `run`. It then waits until we resume `run` with the
--- option's value.
local function name_to_be_asked()
  return coroutine.create(function(run)
    ask_for_name(function(name)
      coroutine.resume(run, name)
    end)
  end)
end

local function add_configurations(dap, filetype)
  local others = vim.tbl_filter(function(each)
    return not (each.type == adapter_name and (each.name == 'Just Attach' or each.name == 'Wait for Process'))
  end, dap.configurations[filetype] or {})
  dap.configurations[filetype] = vim.list_extend(others, {
    configuration('Just Attach', {}),
    configuration('Wait for Process', { processName = name_to_be_asked }),
  })
end

local function add_command(name, action, options)
  vim.api.nvim_create_user_command(name, function(call)
    action(call.args ~= '' and call.args or nil)
  end, options)
end

--- Registers the adapter, its configurations and the commands.
---@param options? { command?: string[] } `command` starts attach-proxy, as a program and its arguments.
function M.setup(options)
  local has_dap, dap = pcall(require, 'dap')
  if not has_dap then
    return messages.error('nvim-dap could not be loaded. Install it, and load it before calling setup().')
  end
  local command = options and options.command or own_command() or installed_command()
  if type(command) ~= 'table' or #command == 0 then
    return messages.error('`command` must be a list such as { "attach-proxy" }, but got ' .. vim.inspect(command) .. '.')
  end

  dap.adapters[adapter_name] = {
    type = 'executable',
    command = command[1],
    args = vim.list_slice(command, 2),
    enrich_config = enrich_config,
  }
  dap.listeners.after.event_output[adapter_name] = messages.on_output
  dap.listeners.before.event_terminated[adapter_name] = messages.on_terminated
  for _, filetype in ipairs(filetypes) do
    add_configurations(dap, filetype)
  end

  add_command('AttachProxyJustAttach', M.just_attach, { nargs = '?', complete = 'file', desc = 'Wait for the project' })
  add_command('AttachProxyWait', M.wait_for_process, { nargs = '?', desc = 'Wait for a process' })
  add_command('AttachProxyContainer', M.attach_to_container, { nargs = '?', desc = 'Attach to a container' })
  add_command('AttachProxyAgain', M.attach_again, { desc = 'Repeat the last attach' })
  add_command('AttachProxyBreakInFile', M.toggle_break_in_file, { desc = 'Toggle break on every method in this file' })
end

---@param project? string A project, solution or folder. The current folder by default.
function M.just_attach(project)
  require('dap').run(configuration(project and 'Wait for ' .. project or 'Just Attach', { project = project }))
end

---@param name? string Asked for, if left out.
function M.wait_for_process(name)
  if not name then
    return ask_for_name(M.wait_for_process)
  end
  require('dap').run(configuration('Wait for ' .. name, { processName = name }))
end

---@param name? string Picked from the running containers, if left out.
function M.attach_to_container(name)
  local dap = require('dap')
  if not name then
    return containers.pick(dap.adapters[adapter_name], M.attach_to_container)
  end
  dap.run(configuration('Attach to ' .. name, { container = name }))
end

function M.attach_again()
  require('dap').run(last_configuration or configuration('Just Attach', {}))
end

function M.toggle_break_in_file()
  break_in_files.toggle(adapter_name)
end

return M

#!/bin/bash -p
# The .NET tool's command on Linux and macOS. It execs the Node that lies beside it, so no process stands between
# attach-proxy and its caller. A launcher in C# would first have to start a runtime, which takes as long as Node does.
#
# The environment must reach "-- COMMAND" unchanged. So this script sets no variable, and -p makes bash ignore BASH_ENV
# and SHELLOPTS. It uses bash because sh may be dash, which drops variables with a dot in their names, such as
# Logging__LogLevel__Microsoft.AspNetCore.

# A global tool is started through a symbolic link.
set -- "$(command -p readlink -f -- "$0")" "$@"
shopt -s execfail
exec "${1%/*}/node" "${1%/*}/dist/cli.js" "${@:2}"

echo "The Node that comes with attach-proxy could not be started. On Linux it needs glibc." \
  "Install the tool again, or use attach-proxy's npm package with a Node of your own." >&2
exit 125

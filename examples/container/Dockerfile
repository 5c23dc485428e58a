# This image has no shell and no debugger, and does not run as root.
ARG BASE=mcr.microsoft.com/dotnet/runtime:10.0-noble-chiseled
FROM $BASE
COPY bin/app /app
ENTRYPOINT ["dotnet", "/app/Shop.dll"]

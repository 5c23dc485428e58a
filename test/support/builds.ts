/** Runtime settings for the SDK's programs, which end too soon to gain from recompiling or profiling their code. */
export const briefRuntime = {
  DOTNET_TieredPGO: '0',
  DOTNET_TC_CallCountingDelayMs: 'FFFFF',
  DOTNET_EnableWriteXorExecute: '0',
  DOTNET_gcServer: '0',
};

/** MSBuild reads these variables as properties. No test needs workloads, code analyzers or the commit's id. */
export const quickMsbuild = {
  MSBuildEnableWorkloadResolver: 'false',
  EnableNETAnalyzers: 'false',
  EnableSourceControlManagerQueries: 'false',
};

const compiler = process.env.ATTACH_PROXY_TEST_COMPILER;

/** The variables for a build that is quick, and leaves no server of its own behind. */
export const noBuildServers = {
  ...briefRuntime,
  ...quickMsbuild,
  MSBUILDDISABLENODEREUSE: '1',
  DOTNET_CLI_USE_MSBUILD_SERVER: '0',
  ...(compiler ? { SharedCompilationId: compiler } : { UseSharedCompilation: 'false' }),
};

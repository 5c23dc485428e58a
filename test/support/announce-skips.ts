const peers = {
  ATTACH_PROXY_TEST_NETCOREDBG: 'every suite marked (netcoredbg)',
  ATTACH_PROXY_TEST_NVIM_DAP: 'the nvim-dap suite',
};

/** Says, after the results, what was skipped for want of a program that no registry serves. */
export function teardown() {
  for (const [variable, suites] of Object.entries(peers)) {
    if (!process.env[variable]) console.log(`Skipped ${suites}: ${variable} is not set.`);
  }
}

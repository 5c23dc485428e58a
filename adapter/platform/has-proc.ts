/** Whether new processes can be watched in /proc. It is for code that cannot wait for the rest of `platform` to load. */
export const hasProc = process.platform === 'linux';

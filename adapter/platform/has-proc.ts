/** Whether new processes can be watched in /proc. This is for start-up code that runs before `platform` is loaded. */
export const hasProc = process.platform === 'linux';

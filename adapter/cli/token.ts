/** Takes a server's token from the flag or the environment, or else makes a new token that the user must be shown. */
export function chooseToken(flag: string | undefined): { token: string; isMade: boolean } {
  const given = flag ?? process.env.ATTACH_PROXY_TOKEN;
  return { token: given || Buffer.from(crypto.getRandomValues(new Uint8Array(16))).toString('hex'), isMade: !given };
}

/** The token of a server: the flag's, else the environment's, else a new one that the user must be told. */
export function chooseToken(flag: string | undefined): { token: string; isMade: boolean } {
  const given = flag ?? process.env.ATTACH_PROXY_TOKEN;
  return { token: given || Buffer.from(crypto.getRandomValues(new Uint8Array(16))).toString('hex'), isMade: !given };
}

import path from 'node:path';
import { currentProcess, win32, type Handle } from './win32.js';

const TOKEN_QUERY = 0x8;
const OWNER_SECURITY_INFORMATION = 0x1;
const DACL_SECURITY_INFORMATION = 0x4;
const TokenUser = 1;
/** The SID follows the TOKEN_USER that points to it. */
const sidOffset = 16;
const longestName = 256;
/** The position, in a SECURITY_DESCRIPTOR_RELATIVE, of the field that holds the offset of the owner's SID. */
const ownerField = 4;
/** SYSTEM, Administrators, TrustedInstaller, and Everyone, which owns every file on a disk that records no owners. */
const trustedSids = [
  'S-1-5-18',
  'S-1-5-32-544',
  'S-1-5-80-956008885-3418522649-1831038044-1853292631-2271478464',
  'S-1-1-0',
];

/** Account names by SID. They are cached because looking a name up may mean asking a domain controller. */
const names = new Map<string, string>();

export function ownerOf(process: Handle): { owner: string; mine: boolean } {
  const sid = sidOf(process);
  if (!sid) return { owner: 'another user', mine: false };
  return { owner: rememberedNameOf(sid), mine: sidOf(currentProcess)?.equals(sid) ?? false };
}

/** Returns the name of the file's owner, or undefined if that is this user or a trusted system account. */
export function otherOwnerOfFile(file: string): string | undefined {
  const descriptor = Buffer.alloc(256);
  const name = path.toNamespacedPath(file);
  if (!win32().GetFileSecurityW(name, OWNER_SECURITY_INFORMATION, descriptor, descriptor.length, [0])) {
    throw new Error(`The owner of ${file} cannot be read`);
  }
  const offset = descriptor.readUInt32LE(ownerField);
  const sid = descriptor.subarray(offset);
  const isTrusted = offset === 0 || [...trustedSids, formatSid(sidOf(currentProcess)!)].includes(formatSid(sid));
  return isTrusted ? undefined : rememberedNameOf(sid);
}

/** Replaces the file's access list with one that allows only this user and inherits nothing. */
export function keepFromOthers(file: string): void {
  const rule = `D:P(A;;FA;;;${formatSid(sidOf(currentProcess)!)})`;
  const descriptor: [number] = [0];
  const succeeded =
    win32().ConvertStringSecurityDescriptorToSecurityDescriptorW(rule, 1, descriptor, null) &&
    win32().SetFileSecurityW(path.toNamespacedPath(file), DACL_SECURITY_INFORMATION, descriptor[0]);
  win32().LocalFree(descriptor[0]);
  if (!succeeded) throw new Error(`${file} cannot be kept from other users`);
}

/** A binary SID holds its revision, the number of its parts, its authority, and then the parts. */
function formatSid(sid: Buffer): string {
  const parts = Array.from({ length: sid[1]! }, (_, index) => sid.readUInt32LE(8 + 4 * index));
  return ['S', sid[0], sid.readUIntBE(2, 6), ...parts].join('-');
}

function sidOf(process: Handle): Buffer | undefined {
  const [token, used]: [[Handle], [number]] = [[0], [0]];
  if (!win32().OpenProcessToken(process, TOKEN_QUERY, token)) return undefined;
  const user = Buffer.alloc(128);
  const succeeded = win32().GetTokenInformation(token[0], TokenUser, user, user.length, used);
  win32().CloseHandle(token[0]);
  return succeeded ? user.subarray(sidOffset, used[0]) : undefined;
}

function rememberedNameOf(sid: Buffer): string {
  const key = formatSid(sid);
  if (!names.has(key)) names.set(key, nameOf(sid) ?? key);
  return names.get(key)!;
}

function nameOf(sid: Buffer): string | undefined {
  const [name, domain] = [Buffer.alloc(2 * longestName), Buffer.alloc(2 * longestName)];
  const succeeded = win32().LookupAccountSidW(null, sid, name, [longestName], domain, [longestName], [0]);
  return succeeded ? name.toString('utf16le').split('\0')[0] : undefined;
}

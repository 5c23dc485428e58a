// The Windows API functions that we call, under their Windows names.
import { createRequire } from 'node:module';
import type Koffi from 'koffi';

export type Handle = number;
/** An output parameter that receives a number. */
type Out = [number];

export interface Win32 {
  AttachConsole(pid: number): number;
  CloseHandle(handle: Handle): number;
  ConvertStringSecurityDescriptorToSecurityDescriptorW(text: string, revision: 1, address: Out, size: null): number;
  CreateProcessW(
    program: null,
    commandLine: Buffer,
    processSecurity: null,
    threadSecurity: null,
    inheritsHandles: number,
    flags: number,
    environment: Buffer,
    cwd: string,
    startupInfo: Buffer,
    created: Buffer,
  ): number;
  DuplicateHandle(from: Handle, handle: Handle, to: Handle, copy: Out, access: 0, inherit: 0, options: number): number;
  FreeConsole(): number;
  GenerateConsoleCtrlEvent(event: number, group: number): number;
  GetExitCodeProcess(process: Handle, exitCode: Out): number;
  GetFileSecurityW(file: string, parts: number, descriptor: Buffer, size: number, needed: Out): number;
  GetLastError(): number;
  GetProcessTimes(process: Handle, created: Buffer, exited: Buffer, kernel: Buffer, user: Buffer): number;
  GetTokenInformation(token: Handle, kind: number, result: Buffer, size: number, used: Out): number;
  LocalFree(address: number): number;
  K32EnumProcessModules(process: Handle, modules: BigUint64Array, size: number, needed: Out): number;
  K32GetModuleFileNameExW(process: Handle, module: bigint, name: Buffer, length: number): number;
  LookupAccountSidW(
    host: null,
    sid: Buffer,
    name: Buffer,
    size: Out,
    domain: Buffer,
    domainSize: Out,
    use: Out,
  ): number;
  NtQueryInformationProcess(process: Handle, kind: number, result: Buffer, size: number, used: null): number;
  NtQuerySystemInformation(kind: number, result: Buffer, size: number, needed: Out): number;
  OpenProcess(access: number, inherit: 0, pid: number): Handle;
  OpenProcessToken(process: Handle, access: number, token: Out): number;
  QueryFullProcessImageNameW(process: Handle, flags: 0, name: Buffer, length: Out): number;
  ReadProcessMemory(process: Handle, address: bigint, result: Buffer, size: number, used: null): number;
  SetFileSecurityW(file: string, parts: number, descriptor: number): number;
  SetHandleInformation(handle: Handle, mask: number, flags: number): number;
  TerminateProcess(process: Handle, exitCode: number): number;
  WaitForSingleObject(handle: Handle, milliseconds: number): number;
  /** This function is Node's, not Windows'. It returns the handle behind a file descriptor. */
  uv_get_osfhandle(fd: number): Handle;
}

const declarations = {
  'kernel32.dll': [
    'int AttachConsole(uint32_t)',
    'int CloseHandle(intptr_t)',
    'int CreateProcessW(void *, void *, void *, void *, int, uint32_t, void *, const char16_t *, void *, void *)',
    'int DuplicateHandle(intptr_t, intptr_t, intptr_t, _Out_ intptr_t *, uint32_t, int, uint32_t)',
    'int FreeConsole()',
    'int GenerateConsoleCtrlEvent(uint32_t, uint32_t)',
    'int GetExitCodeProcess(intptr_t, _Out_ uint32_t *)',
    'uint32_t GetLastError()',
    'int GetProcessTimes(intptr_t, void *, void *, void *, void *)',
    'intptr_t LocalFree(intptr_t)',
    'int K32EnumProcessModules(intptr_t, void *, uint32_t, _Out_ uint32_t *)',
    'uint32_t K32GetModuleFileNameExW(intptr_t, uint64_t, void *, uint32_t)',
    'intptr_t OpenProcess(uint32_t, int, uint32_t)',
    'int QueryFullProcessImageNameW(intptr_t, uint32_t, void *, _Inout_ uint32_t *)',
    'int ReadProcessMemory(intptr_t, uint64_t, void *, size_t, void *)',
    'int SetHandleInformation(intptr_t, uint32_t, uint32_t)',
    'int TerminateProcess(intptr_t, uint32_t)',
    'uint32_t WaitForSingleObject(intptr_t, uint32_t)',
  ],
  'advapi32.dll': [
    'int ConvertStringSecurityDescriptorToSecurityDescriptorW(const char16_t *, uint32_t, _Out_ intptr_t *, void *)',
    'int GetFileSecurityW(const char16_t *, uint32_t, void *, uint32_t, _Out_ uint32_t *)',
    'int GetTokenInformation(intptr_t, int, void *, uint32_t, _Out_ uint32_t *)',
    'int LookupAccountSidW(void *, void *, void *, _Inout_ uint32_t *, void *, _Inout_ uint32_t *, _Out_ int *)',
    'int OpenProcessToken(intptr_t, uint32_t, _Out_ intptr_t *)',
    'int SetFileSecurityW(const char16_t *, uint32_t, intptr_t)',
  ],
  'ntdll.dll': [
    'int NtQueryInformationProcess(intptr_t, int, void *, uint32_t, void *)',
    'int NtQuerySystemInformation(int, void *, uint32_t, _Out_ uint32_t *)',
  ],
  node: ['intptr_t uv_get_osfhandle(int)'],
};

export const processAccess = {
  readMemory: 0x10,
  duplicateHandles: 0x40,
  inspect: 0x400,
  query: 0x1000,
  wait: 0x100000,
};
export const currentProcess: Handle = -1;

let loaded: Win32 | undefined;

/** Throws if koffi's native part is not installed. */
export function win32(): Win32 {
  return (loaded ??= load());
}

/** Calls `use` with a handle to the process. Returns undefined if the process has ended or the access is denied. */
export function withProcess<T>(pid: number, access: number, use: (process: Handle) => T): T | undefined {
  const handle = win32().OpenProcess(access, 0, pid);
  if (!handle) return undefined;
  try {
    return use(handle);
  } finally {
    win32().CloseHandle(handle);
  }
}

export function hasExited(process: Handle): boolean {
  return win32().WaitForSingleObject(process, 0) === 0;
}

function load(): Win32 {
  // The offsets at which we read the system's structures are those of a 64-bit process.
  if (process.arch === 'ia32') throw new Error('this Node is a 32-bit build');
  const koffi = createRequire(import.meta.url)('koffi') as typeof Koffi;
  const functions = Object.entries(declarations).flatMap(([file, prototypes]) => {
    const library = koffi.load(file === 'node' ? null : file);
    return prototypes.map((prototype) => library.func(prototype));
  });
  return Object.fromEntries(functions.map((each) => [each.info.name, each])) as unknown as Win32;
}

// Outside this folder, nothing asks which operating system this is.
import { linux } from './linux/index.js';
import { macos } from './macos/index.js';
import type { Platform } from './types.js';
import { windows } from './windows/index.js';

const systems: Partial<Record<NodeJS.Platform, () => Platform>> = { linux, win32: windows };

/** The BSDs have no /proc either, so they use the macOS implementation. */
export const platform: Platform = (systems[process.platform] ?? macos)();

export const { ownKey, isAlive } = platform.processes;

import { Option } from 'commander';
import { ProxyError } from '../../protocol/errors.js';

/** A flag that takes a value. Its errors all name the flag, what it expects, and what was given. */
export class ValueFlag extends Option {
  /** `parse` returns undefined for an invalid value. */
  constructor(
    flags: string,
    description: string,
    private readonly expected: string,
    parse: (text: string) => unknown = (text) => text,
    times: 'last counts' | 'once' | 'repeatable' = 'last counts',
  ) {
    super(flags, description);
    this.argParser((text: string, earlier: unknown) => {
      // If a flag's value is missing, commander takes the next flag as the value. So a value that looks like a flag is
      // refused, except for the pattern of `--match-args`.
      const value = /^--[a-z]/.test(text) && this.long !== '--match-args' ? undefined : parse(text);
      if (value === undefined) throw this.refusal(JSON.stringify(text));
      if (times === 'once' && earlier !== undefined) {
        const both = [earlier, text].map((each) => JSON.stringify(each)).join(' and ');
        throw new ProxyError('usage', `${this.long} must be given once, but got ${both}.`);
      }
      return times === 'repeatable' ? [...((earlier as unknown[] | undefined) ?? []), value] : value;
    });
  }

  refusal(given: string): ProxyError {
    return new ProxyError('usage', `${this.long} must be ${this.expected}, but got ${given}.`);
  }
}

import { expect, test } from 'vitest';
import { Editor } from '../support/editor.js';
import { describeUnderWine, useWine } from './rig/index.js';
import { buildForWindows } from './rig/wine-sandbox.js';

describeUnderWine('the built-in debugger', () => {
  // Under shadow stacks the runtime has its debugger move a thread on from a breakpoint. The variable forces that.
  test.for(['0', '1'])('steps and detaches, with DOTNET_OutOfProcessSetContext=%s', async (value) => {
    const wine = await useWine();
    wine.env.DOTNET_OutOfProcessSetContext = value;
    const { exe, at } = wine.stage(await buildForWindows('Debuggee'));
    const args = { processName: exe, command: [exe, 'chain'], breakOnAttach: 'never' };
    const editor = await Editor.attach(wine, args, [at('rate', 'Chain.cs')]);
    const { frames } = await editor.stop();
    expect(frames).toMatchObject(['rate', 'price', 'order'].map((marker) => ({ line: at(marker, 'Chain.cs').line })));
    await editor.go('stepOut');
    expect(await editor.go('next')).toMatchObject({ line: at('priced', 'Chain.cs').line });
    expect(await editor.evaluate('$ReturnValue')).toBe('3');

    await editor.request('attachProxy/detach');

    expect(await editor.report('commandExited')).toMatchObject({ exitCode: 7 });
  });
});

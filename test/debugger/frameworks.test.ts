// The objects of large frameworks, whose code is optimised and has no symbols.
// @module-tag slow
import { expect, test } from 'vitest';
import { Editor } from '../support/editor.js';
import { lineOf } from '../support/fixtures.js';
import { noBuildServers, project, writeFiles } from '../support/projects.js';
import type { Sandbox } from '../support/sandbox.js';
import { useSandbox } from '../support/use-sandbox.js';
import { children, expectAnswers, locals, shown } from './rig.js';

const generator = `using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

[Generator]
public sealed class Lister : IIncrementalGenerator
{
    public void Initialize(IncrementalGeneratorInitializationContext context) =>
        context.RegisterSourceOutput(context.CompilationProvider, Generate);

    static void Generate(SourceProductionContext context, Compilation compilation)
    {
        var symbol = compilation.GetTypeByMetadataName("Store.Cart");
        var node = symbol.DeclaringSyntaxReferences[0].GetSyntax();
        context.AddSource("Listed.g.cs", "class Listed { }"); // @look
    }
}`;

const server = `var builder = WebApplication.CreateSlimBuilder();
builder.WebHost.UseUrls("http://127.0.0.1:0");
var app = builder.Build();
app.MapGet("/orders/{id}", (HttpContext context) =>
{
    return "found"; // @look
});
await app.StartAsync();
using var client = new HttpClient { DefaultRequestHeaders = { { "X-Shop", "north" } } };
Console.WriteLine(await client.GetStringAsync(app.Urls.Single() + "/orders/7?sort=price"));
`;

test("a source generator's compilation, symbols and syntax nodes can be explored", async () => {
  const sandbox = useSandbox();
  const roslyn = '<PackageReference Include="Microsoft.CodeAnalysis.CSharp" Version="4.8.0" />';
  const library = '<OutputType>Library</OutputType>';
  writeFiles(sandbox, {
    'Lister/Lister.csproj': project(
      `${library}<TargetFramework>netstandard2.0</TargetFramework><LangVersion>12</LangVersion>`,
      roslyn,
    ),
    'Lister/Lister.cs': generator,
    'Store/Store.csproj': project(
      library,
      '<ProjectReference Include="../Lister/Lister.csproj" OutputItemType="Analyzer" ReferenceOutputAssembly="false" />',
    ),
    'Store/Cart.cs': 'namespace Store; public class Cart { public int Count; public void Add(string item) { } }',
  });
  const { editor, variables } = await stopIn(sandbox, 'Lister/Lister.cs', [
    'dotnet',
    'build',
    'Store',
    '--disable-build-servers',
  ]);

  await expectAnswers(editor, {
    'compilation.AssemblyName': '"Store"',
    'compilation.SyntaxTrees.Any(tree => tree.FilePath.EndsWith("Cart.cs"))': 'true',
    'symbol.ToDisplayString()': '"Store.Cart"',
    'symbol.GetMembers().OfType<IMethodSymbol>().First().Parameters[0].Name': '"item"',
    'node.Kind()': 'ClassDeclaration',
    '((ClassDeclarationSyntax)node).Identifier.Text': '"Cart"',
    'node.DescendantNodes().OfType<MethodDeclarationSyntax>().Count()': '1',
  });
  expect(shown(await children(editor, variables.compilation))).toMatchObject({
    AssemblyName: '"Store"',
    Language: '"C#"',
  });
  expect(shown(await children(editor, variables.symbol))).toMatchObject({ Name: '"Cart"', TypeKind: 'Class' });
  expect(shown(await children(editor, variables.node))).toMatchObject({ Identifier: expect.stringContaining('Cart') });

  await editor.resume();
  expect(await editor.report('commandExited')).toMatchObject({ exitCode: 0 });
});

test("a web server's HttpContext can be explored", async () => {
  const sandbox = useSandbox();
  writeFiles(sandbox, {
    'Web/Web.csproj': project().replace('Microsoft.NET.Sdk', 'Microsoft.NET.Sdk.Web'),
    'Web/Program.cs': server,
  });
  await sandbox.start('dotnet', ['build', 'Web', '-o', 'out'], { env: noBuildServers }).ended;
  const { editor, variables } = await stopIn(sandbox, 'Web/Program.cs', ['out/Web'], { processName: 'out/Web' });

  await expectAnswers(editor, {
    'context.Request.Path.Value': '"/orders/7"',
    'context.Request.Query["sort"].ToString()': '"price"',
    'context.Request.Headers["X-Shop"][0]': '"north"',
    'context.Request.RouteValues["id"]': '"7"',
    'context.Response.StatusCode = 201': '201',
  });
  const { Request } = await children(editor, variables.context);
  expect(shown(await children(editor, Request))).toMatchObject({ Method: '"GET"', Scheme: '"http"' });

  await editor.resume();
  expect(await editor.report('commandExited')).toMatchObject({ exitCode: 0 });
});

async function stopIn(sandbox: Sandbox, file: string, command: string[], options = {}) {
  const place = lineOf(`${sandbox.folder}/${file}`, 'look');
  const editor = await Editor.attach(sandbox, { command, breakOnAttach: 'never', ...options }, [place]);
  return { editor, variables: await locals(editor, await editor.stop()) };
}

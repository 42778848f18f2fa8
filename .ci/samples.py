"""Runs the commands and code samples of Markdown pages, with the installed `cem` on the PATH.

Usage: samples.py PACKAGES [PAGE.md...]
PACKAGES is the output of `dotnet pack`. The default pages are README.md, docs/*.md and .ci/packages.md.

Each page gets a scratch clone and a scratch home, and its blocks run in order from the root of that clone:

  sh       with `bash -e`; `dotnet test` and `.ci/run` do nothing, as CI has just run them
  toml     as a problem file, unless its first line is `# fragment`
  python   with this interpreter
  csharp   last, all the page's blocks as one program that is built against the packages
  text, json, jsonc, math, mermaid   not run; any other language is an error

A comment on the line before a block limits it:

  <!-- needs: data -->      runs only where the third-party media are (CEM_DATA), with MediumA.npy at hand
  <!-- needs: xunit -->     is a csharp file of its own, in an xunit project that references Cem.Properties
  <!-- needs: peer -->      is only checked for syntax
  <!-- needs: network -->   is only checked for syntax
  <!-- needs: native -->    is only checked for syntax, as .ci/native makes the same slow build
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
import textwrap
import time
import tomllib
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parent.parent
DATA = Path(os.environ.get("CEM_DATA", ROOT / "../shared/data"))
PROSE = {"text", "json", "jsonc", "math", "mermaid"}
FENCE = re.compile(r"(?:<!-- needs: (\w+) -->\s*?)?^( *)```(\w*)[^\n]*\n(.*?)^\2```", re.M | re.S)
USING = re.compile(r"^using (?:static )?[\w.]+(?: = .+)?;.*\n", re.M)
TYPE = re.compile(r"^(?:///.*\n)*(?:(?:public|internal|sealed|static|abstract) )*(?:class|record|struct|enum) ", re.M)
SKIP_TESTS = 'dotnet() { if [[ $1 == test ]]; then echo "(skipped)"; else command dotnet "$@"; fi; }\n'

PROJECT = """<Project Sdk="Microsoft.NET.Sdk">
  <PropertyGroup>
    <OutputType>Exe</OutputType>
    <TargetFramework>net10.0</TargetFramework>
    <ImplicitUsings>enable</ImplicitUsings>
    <Nullable>enable</Nullable>
  </PropertyGroup>
  <ItemGroup><PackageReference Include="Cem.Pipeline" Version="*-*" /></ItemGroup>
</Project>
"""

TEST_PROJECT = """<Project Sdk="Microsoft.NET.Sdk">
  <PropertyGroup>
    <TargetFramework>net10.0</TargetFramework>
    <ImplicitUsings>enable</ImplicitUsings>
    <Nullable>enable</Nullable>
  </PropertyGroup>
  <ItemGroup><PackageReference Include="Cem.Properties" Version="*-*" />{references}</ItemGroup>
</Project>
"""
TEST_PACKAGES = ("FsCheck.Xunit", "Microsoft.NET.Test.Sdk", "xunit", "xunit.runner.visualstudio")

# Our packages come from the fresh pack alone, never from an older one in the cache; the others are in the cache.
SOURCES = """<configuration>
  <packageSources><clear /><add key="pack" value="{pack}" /><add key="cache" value="{cache}" /></packageSources>
  <packageSourceMapping>
    <clear />
    <packageSource key="pack"><package pattern="Cem.*" /></packageSource>
    <packageSource key="cache"><package pattern="*" /></packageSource>
  </packageSourceMapping>
</configuration>
"""


class Block(NamedTuple):
    line: int
    needs: str
    language: str
    code: str


def read_blocks(page):
    text = page.read_text(encoding="utf-8")
    return [
        Block(text.count("\n", 0, fence.start(3)) + 1, fence[1] or "", fence[3], textwrap.dedent(fence[4]))
        for fence in FENCE.finditer(text)
    ]


def output_of(*command):
    return subprocess.run(command, cwd=ROOT, check=True, capture_output=True, text=True).stdout


class Sandbox:
    """A clone of the repository as it is on disk, and a home folder, that one page may spoil."""

    def __init__(self, folder, packages, restored):
        self.folder, self.packages, self.clone, home = folder, packages, folder / "clone", folder / "home"
        output_of("git", "clone", "--quiet", "--no-checkout", str(ROOT), str(self.clone))
        for name in output_of("git", "ls-files", "-z", "--cached", "--others", "--exclude-standard").split("\0"):
            if (ROOT / name).is_file():
                (self.clone / name).parent.mkdir(parents=True, exist_ok=True)
                shutil.copy(ROOT / name, self.clone / name)
        (self.clone / ".ci/run").write_text("#!/bin/sh\necho '(skipped)'\n")
        (home / ".nuget").mkdir(parents=True)
        feeds = Path(os.environ.get("DOTNET_CLI_HOME", Path.home())) / ".nuget/NuGet"
        if feeds.is_dir():
            (home / ".nuget/NuGet").symlink_to(feeds)
        self.environment = os.environ | {
            "HOME": str(home),
            "DOTNET_CLI_HOME": str(home),
            "NUGET_PACKAGES": str(restored),
            "PATH": f"{home}/.dotnet/tools{os.pathsep}{os.environ['PATH']}",
        }

    def run(self, *command):
        subprocess.run(
            command,
            cwd=self.clone,
            env=self.environment,
            check=True,
            text=True,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
        )

    def check(self, block):
        """Runs one block, or checks its syntax if it needs what is not here."""
        runs = is_runnable(block)
        if runs and block.needs == "data":
            shutil.copyfile(DATA / "MediumA.npy", self.clone / "MediumA.npy")
        if block.needs not in ("", "data", "xunit", "peer", "network", "native"):
            raise ValueError(f"unknown need `{block.needs}`")
        if block.language == "sh":
            self.run("bash", "-e" if runs else "-n", "-c", SKIP_TESTS + block.code)
        elif block.language == "toml":
            tomllib.loads(block.code)
            if runs and not block.code.startswith("# fragment"):
                (self.clone / f"sample-{block.line}.toml").write_text(block.code, encoding="utf-8")
                self.run("cem", "run", f"sample-{block.line}.toml")
        elif block.language == "python":
            compile(block.code, "sample", "exec")
            if runs:
                self.run(sys.executable, "-c", block.code)
        elif block.language == "csharp" and block.needs == "xunit":
            self.check_tests(block)
        elif block.language != "csharp":
            raise ValueError(f"cannot check the language `{block.language}`; mark the block `text` if it is not code")

    def check_program(self, blocks):
        usings = sorted({using for block in blocks for using in USING.findall(block.code)})
        # C# wants the statements first, so a block's type declarations move to the end.
        statements, types = [], []
        for block in blocks:
            code = USING.sub("", block.code)
            split = declaration.start() if (declaration := TYPE.search(code)) else len(code)
            statements.append(code[:split])
            types.append(code[split:])
        project = self.build("program", PROJECT, "".join(usings) + "\n".join(statements + types))
        self.run("dotnet", "run", "--no-build", "--project", project)

    def check_tests(self, block):
        versions = dict(re.findall(r'Include="(.+?)" Version="(.+?)"', (ROOT / "Directory.Packages.props").read_text()))
        references = "".join(f'<PackageReference Include="{id}" Version="{versions[id]}" />' for id in TEST_PACKAGES)
        project = self.build(f"tests-{block.line}", TEST_PROJECT.format(references=references), block.code)
        self.run("dotnet", "test", "--no-build", project, "--", "RunConfiguration.TreatNoTestsAsError=true")

    def build(self, name, description, code):
        project = self.folder / name
        project.mkdir()
        cache = output_of("dotnet", "nuget", "locals", "global-packages", "--list").split(": ", 1)[1].strip()
        (project / "nuget.config").write_text(SOURCES.format(pack=self.packages, cache=cache))
        (project / "Sample.csproj").write_text(description)
        (project / "Sample.cs").write_text(code, encoding="utf-8")
        self.run("dotnet", "build", str(project), "--packages", str(self.folder / "restored"), "-p:NuGetAudit=false")
        return str(project)


def is_runnable(block):
    return block.needs in ("", "xunit") or block.needs == "data" and (DATA / "MediumA.npy").is_file()


def passes(name, check, argument):
    start = time.monotonic()
    try:
        check(argument)
    except (subprocess.CalledProcessError, ValueError, SyntaxError) as fault:
        print(f"FAILED {name}\n{getattr(fault, 'stdout', None) or fault}", flush=True)
        return False
    print(f"ok     {name} ({time.monotonic() - start:.1f} s)", flush=True)
    return True


def check_page(page, packages, restored):
    blocks = [block for block in read_blocks(page) if block.language not in PROSE]
    with tempfile.TemporaryDirectory() as folder:
        sandbox = Sandbox(Path(folder), packages, restored)
        for block in blocks:
            name = f"{page.name}:{block.line} {block.language}" + ("" if is_runnable(block) else ", syntax only")
            if block.language != "csharp" or block.needs:
                yield passes(name, sandbox.check, block)
        parts = [block for block in blocks if block.language == "csharp" and block.needs != "xunit"]
        if program := [block for block in parts if is_runnable(block)]:
            yield passes(f"{page.name} csharp", sandbox.check_program, program)


def main(packages, *names):
    every = [ROOT / ".ci/packages.md", *ROOT.glob("README.md"), *sorted(ROOT.glob("docs/*.md"))]
    pages = [Path(name) for name in names] or every
    with tempfile.TemporaryDirectory() as restored:
        results = [result for page in pages for result in check_page(page, Path(packages).resolve(), restored)]
    print(f"samples: {results.count(True)} passed, {results.count(False)} failed")
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))

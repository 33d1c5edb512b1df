"""Compile every .pyx under hwrkit/, with OpenMP where the compiler has it.

A kernel that uses hwrkit.kernels.simd is compiled again for each wider instruction set, into a
folder of that name beside it. hwrkit/kernels/cpu.py chooses among them at run time.
"""

import os
import re
import shlex
import shutil
import subprocess
import sysconfig
import tempfile
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.command.build_py import build_py
from setuptools.errors import CompileError, LinkError

FLAGS = [
    "-O3",
    "-g0",
    "-fno-math-errno",
    "-ffp-contract=fast",
    "-Wno-unused-function",
    "-Wno-psabi",
]
AVX2 = ["-mavx2", "-mfma", "-mbmi2", "-mpopcnt"]
AVX512 = [*AVX2, "-mavx512f", "-mavx512bw", "-mavx512dq", "-mavx512vl"]
# For tests/sanitize.sh.
CHECKED = os.environ.get("HWRKIT_CHECKED") == "1"
SANITIZER = ["-O1", "-g1", "-fsanitize=address"] if CHECKED else []
OPENMP_PROBE = "#include <omp.h>\nint main(void) { return omp_get_max_threads() < 1; }\n"
DIRECTIVES = {
    "language_level": 3,
    "boundscheck": CHECKED,
    "wraparound": False,
    "initializedcheck": False,
    "cdivision": True,
    "auto_pickle": False,
}
# Cython's memoryview code, compiled once and not into every kernel.
RUNTIME = "hwrkit._cython_runtime"


class BuildKernels(build_ext):
    def run(self) -> None:
        for extension in self.extensions:
            Path(*extension.name.split(".")).parent.mkdir(exist_ok=True)
        super().run()

    def build_extensions(self) -> None:
        openmp = ["-fopenmp"] if self.has_openmp() else []
        for extension in self.extensions:
            extension.extra_compile_args = [
                *FLAGS,
                *SANITIZER,
                *openmp,
                *extension.extra_compile_args,
            ]
            extension.extra_link_args = [*SANITIZER, *openmp]
        self.parallel = os.cpu_count()
        super().build_extensions()

    def has_openmp(self) -> bool:
        if os.environ.get("HWRKIT_OPENMP") == "0":
            return False
        with tempfile.TemporaryDirectory() as folder:
            source = Path(folder, "probe.c")
            source.write_text(OPENMP_PROBE)
            flags = ["-fopenmp"]
            try:
                objects = self.compiler.compile([str(source)], folder, extra_postargs=flags)
                self.compiler.link_executable(objects, "probe", folder, extra_postargs=flags)
            except (CompileError, LinkError):
                self.warn("the compiler has no OpenMP, so the kernels will use one thread")
                return False
        return True


class BuildWithRecipes(build_py):
    """Put egs/ into the package, for copy-recipes."""

    def run(self) -> None:
        super().run()
        if not self.editable_mode:
            unwanted = shutil.ignore_patterns("work", "__pycache__")
            shutil.copytree(
                "egs", Path(self.build_lib, "hwrkit", "egs"), ignore=unwanted, dirs_exist_ok=True
            )


def target_processors() -> set[str]:
    """Those that the build is for, which need not be this machine's. macOS can have two."""
    for flags in (os.environ.get("ARCHFLAGS"), sysconfig.get_config_var("CFLAGS")):
        if named := re.findall(r"-arch\s+(\S+)", flags or ""):
            return set(named)
    if compiler := os.environ.get("CC"):
        asked = subprocess.run([*shlex.split(compiler), "-dumpmachine"], capture_output=True)
        if found := re.match(r"(\w+)-", asked.stdout.decode()):
            return {found[1]}
    processor = sysconfig.get_platform().rpartition("-")[2]
    return {"x86_64", "arm64"} if processor == "universal2" else {processor}


def wider_instruction_sets() -> dict[str, list[str]]:
    """List the flags of each set. A universal build gives them to its Intel half alone."""
    processors = target_processors()
    prefix = ["-Xarch_x86_64"] if len(processors) > 1 else []
    sets = {"avx2": AVX2, "avx512": AVX512} if "x86_64" in processors else {}
    return {name: [word for flag in sets[name] for word in (*prefix, flag)] for name in sets}


def extension(name: str, source: Path, flags: list[str]) -> Extension:
    headers = [str(path) for path in Path("hwrkit").rglob("*.h")]
    return Extension(name, [str(source)], ["."], depends=headers, extra_compile_args=flags)


def wider_builds(kernel: Extension) -> list[Extension]:
    source = Path(kernel.sources[0])
    code = source.read_text()
    package, _, module = kernel.name.rpartition(".")
    builds = []
    for name, flags in WIDER.items() if '#include "hwrkit/kernels/simd.h"' in code else ():
        # Object files are named after their sources, so each build needs its own.
        copy = source.with_stem(f"{source.stem}_{name}")
        if not copy.exists() or copy.read_text() != code:
            copy.write_text(code)
        builds.append(extension(f"{package}.{name}.{module}", copy, flags))
    return builds


WIDER = wider_instruction_sets()
Path("build").mkdir(exist_ok=True)
modules = [
    extension(".".join(path.with_suffix("").parts), path, [])
    for path in sorted(Path("hwrkit").rglob("*.pyx"))
]
kernels = cythonize(
    [extension(RUNTIME, Path("build/_cython_runtime.c"), []), *modules],
    build_dir="build",
    compiler_directives=DIRECTIVES,
    shared_utility_qualified_name=RUNTIME,
)
setup(
    ext_modules=kernels + [build for kernel in kernels for build in wider_builds(kernel)],
    cmdclass={"build_ext": BuildKernels, "build_py": BuildWithRecipes},
)

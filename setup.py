"""Build the Cython kernels. The package's metadata is in setup.cfg.

Two environment variables change the build:

PYGSP_FGFT_OPENMP=0       no threads, even if the compiler has OpenMP
PYGSP_FGFT_BOUNDSCHECK=1  check every array index in the Cython kernels
"""

import os
import re
import shlex
import tempfile
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import CompileError, LinkError

KERNELS = Path("pygsp_fgft", "_kernels")
BOUNDSCHECK = os.environ.get("PYGSP_FGFT_BOUNDSCHECK") == "1"
# How one source names another. A header counts wherever its name is quoted, since
# paths.h includes the one that a macro names.
QUOTED = re.compile(r"""["']([\w./]+\.(?:h|pxi))["']""")
CIMPORTED = re.compile(r"^\s*(?:from|cimport)\s+[\w.]*?(\w+)(?:\s|$)", re.MULTILINE)
CIMPORTED_WHOLE = re.compile(r"^\s*from\s+\.\s+cimport\s+(.+)", re.MULTILINE)


class BuildKernels(build_ext):
    """Add optimisation flags, and OpenMP where the compiler has it."""

    def build_extensions(self) -> None:
        # Without errno, square roots vectorise. No result changes.
        flags = ["-O1" if BOUNDSCHECK else "-O3", "-fno-math-errno"]
        wanted = os.environ.get("PYGSP_FGFT_OPENMP") != "0"
        openmp = ["-fopenmp"] if wanted and self._has_openmp() else []
        if "-g" not in os.environ.get("CFLAGS", "").split():
            flags.append("-g0")  # Python's own -g slows the build and swells the wheel.
        for extension in self.extensions:
            extension.extra_compile_args += flags + openmp
            extension.extra_link_args += openmp
        self.parallel = self.parallel or True

        # The dates of files do not show that a switch has changed.
        settings = repr([flags, openmp, BOUNDSCHECK, os.environ.get("CFLAGS")])
        record = Path(self.build_temp, "settings.txt")
        if not record.exists() or record.read_text() != settings:
            self.force = True
            record.unlink(missing_ok=True)
        super().build_extensions()
        record.parent.mkdir(parents=True, exist_ok=True)
        record.write_text(settings)

    def _has_openmp(self) -> bool:
        with tempfile.TemporaryDirectory() as folder:
            source = Path(folder, "probe.c")
            source.write_text(
                "#include <omp.h>\nint main(void) { return !omp_get_max_threads(); }\n"
            )
            flags = ["-fopenmp"]
            # The extensions are linked with LDFLAGS, but an executable is not.
            link_flags = flags + shlex.split(os.environ.get("LDFLAGS", ""))
            try:
                objects = self.compiler.compile(
                    [str(source)], folder, extra_postargs=flags
                )
                self.compiler.link_executable(
                    objects, "probe", folder, extra_postargs=link_flags
                )
            except (CompileError, LinkError):
                self.warn("No OpenMP was found: the kernels will use one thread.")
                return False
        return True


def headers_of(source: Path) -> list[str]:
    """Return the headers that a kernel includes, directly or through other files."""
    seen: set[Path] = set()
    waiting = [source, source.with_suffix(".pxd")]
    while waiting:
        path = waiting.pop()
        if path in seen or not path.is_file():
            continue
        seen.add(path)
        text = path.read_text(encoding="utf-8")
        modules = CIMPORTED.findall(text)
        modules += re.findall(r"\w+", " ".join(CIMPORTED_WHOLE.findall(text)))
        waiting += [KERNELS / f"{module}.pxd" for module in modules]
        for name in QUOTED.findall(text):
            waiting += [Path(os.path.normpath(path.parent / name)), KERNELS / name]
    return sorted(path.as_posix() for path in seen if path.suffix == ".h")


extensions = [
    Extension(
        ".".join(source.with_suffix("").parts),
        [str(source)],
        include_dirs=[str(KERNELS)],
        depends=headers_of(source),
    )
    for source in sorted(KERNELS.glob("*.pyx"))
]

setup(
    cmdclass={"build_ext": BuildKernels},
    ext_modules=cythonize(
        extensions,
        build_dir="build/checked" if BOUNDSCHECK else "build/unchecked",
        compiler_directives={
            "language_level": 3,
            "boundscheck": BOUNDSCHECK,
            "initializedcheck": BOUNDSCHECK,
            "wraparound": False,
            "cdivision": True,
        },
    ),
)

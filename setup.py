"""Compiles the kernels and each module that has a .pxd, and places tab/ and profiles/ inside the package."""

import os
import platform
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, find_packages, setup

DATA_FOLDERS = ("tab", "profiles")
FLAGS = ["-std=c++17", "-O2", "-g0", "-fno-plt", "-fvisibility=hidden"]
if platform.machine() == "x86_64":
    FLAGS.append("-mpopcnt")  # every such processor since 2008 counts bits in one instruction
JOBS = os.cpu_count() or 1
# A module's C types are in its .pxd alone. Its annotations are for mypy, and would refuse subclasses.
DIRECTIVES = {"language_level": 3, "auto_pickle": False, "annotation_typing": False, "binding": False}
DIRECTIVES["optimize.unpack_method_calls"] = False  # requests run from cold caches, where less code is quicker

package = Path("zebrapy")
typed_modules = [path for path in package.rglob("*.py") if path.with_suffix(".pxd").exists()]
extensions = [
    Extension(
        ".".join(source.with_suffix("").parts),
        [str(source)],
        language="c++",
        extra_compile_args=FLAGS,
    )
    for source in sorted([*package.rglob("*.pyx"), *typed_modules])
]

setup(
    packages=[*find_packages(include=["zebrapy*"]), *(f"zebrapy.{name}" for name in DATA_FOLDERS)],
    package_dir={f"zebrapy.{name}": name for name in DATA_FOLDERS},
    package_data={"": ["py.typed", "*.pyi", "static/*"], **{f"zebrapy.{name}": ["**/*"] for name in DATA_FOLDERS}},
    include_package_data=False,
    ext_modules=cythonize(extensions, build_dir="build", compiler_directives=DIRECTIVES),
    options={"build_ext": {"parallel": JOBS}},
)

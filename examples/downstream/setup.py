"""Build with: python setup.py build_ext --inplace"""

from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

import ijsp

extension = Extension("descent", ["descent.pyx"], include_dirs=[ijsp.get_include()])
# Cython finds ijsp/capi.pxd on sys.path by itself, except in an editable install of ijsp.
packages = str(Path(ijsp.__file__).parents[1])
setup(ext_modules=cythonize([extension], build_dir="build", include_path=[packages]))

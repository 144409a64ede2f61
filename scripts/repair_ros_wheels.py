"""Point the ROS 2 wheels' CMake files at this environment's Python and numpy headers.

They name the folders of the machine that built them, and CMake refuses a folder that is not there.
"""

import re
import sys
import sysconfig
from pathlib import Path

import numpy

HEADERS = f"{sysconfig.get_path('include')};{numpy.get_include()}"

for export in Path(sys.prefix).glob("share/*/cmake/*_generator_pyExport.cmake"):
    text = export.read_text()
    export.write_text(re.sub(r'(?<=INTERFACE_INCLUDE_DIRECTORIES ")[^"]*', lambda _: HEADERS, text))

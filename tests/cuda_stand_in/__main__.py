"""Runs a command with the stand-in in place of a card."""

import os
import sys

from tests.cuda_stand_in import environment

os.execvpe(sys.argv[1], sys.argv[1:], environment())

import sys

from semdec.cli.main import run

sys.exit(run())

import sys

from semdec.cli.main import main

sys.exit(main())

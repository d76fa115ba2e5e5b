import sys

from tldash.cli import main

if __name__ == "__main__":
    sys.exit(main())

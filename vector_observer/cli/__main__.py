import sys

from vector_observer.cli.main import main

if __name__ == "__main__":
    sys.exit(main())

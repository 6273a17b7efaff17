import sys

from vector_observer.ros.main import observer_node

sys.exit(observer_node())

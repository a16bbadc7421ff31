version: v2
modules:
  - path: proto
lint:
  use:
    - STANDARD
  except:
    # The services are named Planner and Worker.
    - SERVICE_SUFFIX
breaking:
  use:
    - FILE

"""The routes of recognition and of operations. They are thin: the work is in `inkmesh`."""

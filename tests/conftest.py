import signal

# A shell starts a background job with SIGINT ignored, and children would inherit that. They do not inherit
# a handler, so with one the commands under test react to Ctrl-C as they do in a terminal.
if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
    signal.signal(signal.SIGINT, signal.default_int_handler)

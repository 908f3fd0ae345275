"""The service as JSON over HTTP. Imported only by a server that has `--http-listen`.

listener.py     the port, TLS and uvicorn
application.py  the routes, which lead through the middleware to the handlers of `rpc/`
exchange.py     one request and its response, and the form of an error
openapi.py      the description of all that
"""

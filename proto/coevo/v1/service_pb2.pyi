from coevo.v1 import jobs_pb2 as _jobs_pb2
from coevo.v1 import solve_pb2 as _solve_pb2
from google.protobuf import descriptor as _descriptor
from typing import ClassVar as _ClassVar

DESCRIPTOR: _descriptor.FileDescriptor

"""Requests in which every field of the contract is set, whatever fields it has by then."""

import itertools

from google.protobuf.descriptor import FieldDescriptor

from coevo import v1 as pb

PROBLEMS = [field.name for field in pb.SolveRequest.DESCRIPTOR.oneofs_by_name["problem"].fields]


def full_request(problem, texts=None, floats=None):
    """Each list has two entries. Values are distinct, unless `texts` or `floats` repeat theirs."""
    counter = itertools.count(2)
    sources = {
        FieldDescriptor.TYPE_STRING: texts or (f"text{number}" for number in counter),
        FieldDescriptor.TYPE_DOUBLE: floats or (number / 7 for number in counter),
        FieldDescriptor.TYPE_INT32: counter,
        FieldDescriptor.TYPE_BOOL: itertools.repeat(True),
        FieldDescriptor.TYPE_ENUM: itertools.repeat(2),
    }
    request = pb.SolveRequest()
    request.title = next(sources[FieldDescriptor.TYPE_STRING])
    request.currency = next(sources[FieldDescriptor.TYPE_STRING])
    _fill(request.options, sources)
    _fill(getattr(request, problem), sources)
    return request


def _fill(message, sources):
    for field in message.DESCRIPTOR.fields:
        held = getattr(message, field.name)
        if field.message_type and field.message_type.GetOptions().map_entry:
            value = field.message_type.fields_by_name["value"]
            for key in itertools.islice(sources[FieldDescriptor.TYPE_STRING], 2):
                if value.message_type:
                    _fill(held[key], sources)
                else:
                    held[key] = next(sources[value.type])
        elif field.message_type:
            for each in (held.add(), held.add()) if field.is_repeated else (held,):
                _fill(each, sources)
        elif field.is_repeated:
            held.extend(itertools.islice(sources[field.type], 2))
        else:
            setattr(message, field.name, next(sources[field.type]))

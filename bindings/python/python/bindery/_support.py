"""What the extension module looks up by name, besides all that the package exports."""

from bindery import *  # noqa: F403
from bindery._android import type_in_bundle as type_in_bundle
from bindery._errors import LOG as LOG
from bindery._errors import error_from_parts as error_from_parts
from bindery._errors import error_to_parts as error_to_parts
from bindery._service import start_handler as start_handler
from bindery._waiting import wait as wait

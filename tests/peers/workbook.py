"""Each cell of a workbook's first sheet, as openpyxl reads it: its type and its value."""

import json
import sys

import openpyxl

sheet = openpyxl.load_workbook(sys.argv[1]).active
print(json.dumps([[[cell.data_type, cell.value] for cell in row] for row in sheet.rows]))

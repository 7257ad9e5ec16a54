"""The worksheet's shape: what each key may hold. docs/worksheet.md describes it."""

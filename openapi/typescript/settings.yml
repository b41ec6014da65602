generatorName: typescript-fetch
additionalProperties:
  # The same field names as in the API reference and in error pointers.
  modelPropertyNaming: original

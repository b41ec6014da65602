generatorName: java
library: native
invokerPackage: worksignal
apiPackage: worksignal.api
modelPackage: worksignal.model
additionalProperties:
  groupId: worksignal
  artifactId: worksignal-client
  useJakartaEe: true
  # Null and absent mean the same in this API, so no wrapper library is needed.
  openApiNullable: false
  # Replies may gain fields, which the default library (okhttp-gson) would otherwise refuse.
  disallowAdditionalPropertiesIfNotPresent: false
  # Read a union by its `kind`, in place of trying each variant.
  useOneOfDiscriminatorLookup: true
globalProperties:
  apiTests: false
  modelTests: false

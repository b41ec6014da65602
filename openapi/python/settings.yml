project_name_override: worksignal-client
package_name_override: worksignal_client
# Plain strings for `kind` and `status`, in place of an enum class for each.
literal_enums: true

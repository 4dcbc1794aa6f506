# One shared library for each plugin, built as an outsider's would be.
function(qtail_ship_plugin name source)
  qtail_add_plugin(qtail_${name} ${source} ${ARGN})
  qtail_set_standard(qtail_${name})
  set_target_properties(qtail_${name} PROPERTIES
    OUTPUT_NAME ${name}
    LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/${QTAIL_PLUGIN_DIR}"
    INSTALL_RPATH "$ORIGIN/../..")
  add_dependencies(qtail_plugins qtail_${name})
  install(TARGETS qtail_${name} LIBRARY DESTINATION ${QTAIL_PLUGIN_DIR})
endfunction()
add_custom_target(qtail_plugins)

qtail_ship_plugin(bp-chow-liu state_prep/bp_chow_liu.cpp)
qtail_ship_plugin(independent state_prep/independent.cpp)
qtail_ship_plugin(junction-tree state_prep/junction_tree.cpp)

qtail_ship_plugin(arithmetic oracles/arithmetic.cpp)
qtail_ship_plugin(diagonal oracles/diagonal.cpp)
qtail_ship_plugin(structural oracles/structural.cpp)

qtail_ship_plugin(cross-entropy estimators/cross_entropy.cpp)
qtail_ship_plugin(fis estimators/fis.cpp)
qtail_ship_plugin(gmc estimators/gmc.cpp)
qtail_ship_plugin(ice estimators/ice.cpp)
qtail_ship_plugin(ima estimators/ima.cpp)
qtail_ship_plugin(iqae estimators/iqae.cpp)
qtail_ship_plugin(mlae estimators/mlae.cpp)
qtail_ship_plugin(subset estimators/subset.cpp)

install(DIRECTORY templates DESTINATION ${QTAIL_DATA_DIR})

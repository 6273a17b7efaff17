<?xml version="1.0"?>
<package format="3">
  <name>px4_msgs</name>
  <version>0.1.0</version>
  <description>Three messages of PX4, for the tests alone. A vehicle needs its own px4_msgs.</description>
  <maintainer email="maintainers@users.noreply.vectorobserver.example">Vectorobserver maintainers</maintainer>
  <license>Apache-2.0</license>

  <buildtool_depend>ament_cmake</buildtool_depend>
  <buildtool_depend>rosidl_default_generators</buildtool_depend>
  <exec_depend>rosidl_default_runtime</exec_depend>
  <member_of_group>rosidl_interface_packages</member_of_group>

  <export>
    <build_type>ament_cmake</build_type>
  </export>
</package>

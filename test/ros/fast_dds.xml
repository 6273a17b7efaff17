<?xml version="1.0" encoding="UTF-8"?>
<profiles>
  <!-- Fast DDS announces a participant five times in its first half second, and then every 3 s. It
       answers a newcomer only once, and an answer that comes before the newcomer listens is lost.
       After 20 s it forgets a participant, which a test may have stopped on purpose. -->
  <participant profile_name="quick_discovery" is_default_profile="true">
    <rtps>
      <builtin>
        <discovery_config>
          <leaseDuration><sec>300</sec></leaseDuration>
          <leaseAnnouncement><sec>0</sec><nanosec>100000000</nanosec></leaseAnnouncement>
        </discovery_config>
      </builtin>
      <!-- Fast DDS 3 puts off an endpoint until it has looked up its type, out of order. -->
      <propertiesPolicy>
        <properties>
          <property><name>fastdds.type_propagation</name><value>disabled</value></property>
        </properties>
      </propertiesPolicy>
    </rtps>
  </participant>
  <!-- A server can get a request before it has discovered the client's reader, and no client can
       tell. It waits this long for the reader, and then drops the answer; the default is 0.1 s.
       rmw_fastrtps looks the profile up by its name. -->
  <data_writer profile_name="service">
    <qos>
      <reliability>
        <kind>RELIABLE</kind>
        <max_blocking_time><sec>60</sec></max_blocking_time>
      </reliability>
    </qos>
  </data_writer>
</profiles>

<?xml version="1.0" encoding="UTF-8"?>
<!-- Fast DDS announces a participant five times in its first half second, and then every 3 s. It
     answers a newcomer only once, and an answer that comes before the newcomer listens is lost. -->
<profiles>
  <participant profile_name="quick_discovery" is_default_profile="true">
    <rtps>
      <builtin>
        <discovery_config>
          <leaseAnnouncement><sec>0</sec><nanosec>100000000</nanosec></leaseAnnouncement>
        </discovery_config>
      </builtin>
    </rtps>
  </participant>
</profiles>

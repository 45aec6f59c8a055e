# Two Bluetooth LE sensors beside a busy Wi-Fi network, of which one avoids its channel.
duration: 1m
networks:
  - {name: router, kind: wifi, channel: 6, duty: 40%, burst: 2ms, beacons: 1}
  - {name: plain, protocol: ble, interval: 30ms}
  - {name: careful, protocol: ble, interval: 30ms, avoid_wifi: [6]}

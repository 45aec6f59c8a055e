# Music from a phone to LE Audio earbuds, in a flat with three Wi-Fi networks.
duration: 1m
networks:
  - name: music
    kind: stream
    preset: 48_2_1        # 100 bytes every 10 ms, for low latency
    streams: 2            # left and right
    encrypted: true
    tx_power_dbm: 4
    central_at: [0, 0]    # the phone, on a table
    peripheral_at: [4, 0]
  - {name: router, kind: wifi, channel: 6, duty: 50%, burst: 3ms, beacons: 1, device_at: [5, 2], tx_power_dbm: 20}
  - {name: upstairs, kind: wifi, channel: 1, duty: 40%, burst: 3ms, beacons: 1, device_at: [3, 1, 3], tx_power_dbm: 17}
  - {name: next-door, kind: wifi, channel: 11, duty: 40%, burst: 3ms, beacons: 1, device_at: [9, 0], tx_power_dbm: 17}

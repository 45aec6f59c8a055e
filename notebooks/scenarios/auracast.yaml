# An LE Audio broadcast in stereo, heard at the far end of a hall with Wi-Fi.
duration: 1m
networks:
  - name: tv
    kind: broadcast
    preset: 24_2_1        # 60 bytes every 10 ms, each sent three times
    streams: 2
    central_at: [0, 0]
    peripheral_at: [15, 0] # the listener
  - {name: router, kind: wifi, channel: 6, duty: 40%, burst: 2ms, device_at: [12, 4], tx_power_dbm: 20}
  - {name: guests, kind: wifi, channel: 1, duty: 40%, burst: 2ms, device_at: [18, 5], tx_power_dbm: 20}
  - {name: office, kind: wifi, channel: 11, duty: 20%, burst: 2ms, device_at: [25, 0], tx_power_dbm: 20}

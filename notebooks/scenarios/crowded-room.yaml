# A conference hall with 300 Bluetooth LE links, each at a drawn place and with a drifting clock.
# A packet survives when it is 9 dB above what overlaps it, so near neighbours do the harm.
duration: 1m
room: [30, 20]            # metres
radio: {path_loss_exponent: 2.5, capture_db: 9}

networks:
  - name: earbuds
    count: 60
    protocol: ble
    interval: 7.5ms..20ms
    phy: 2M
    payload: [120, 0]
    encrypted: true
    peripheral_within_m: 1
    supervision_timeout: 2s

  - name: watch
    count: 180
    protocol: ble
    interval: 30ms..100ms
    peripheral_within_m: 1
    tx_power_dbm: -4
    supervision_timeout: 4s

  - name: mouse
    count: 59
    protocol: ble
    interval: 7.5ms..15ms
    payload: [0, 12]
    peripheral_within_m: 0.6
    supervision_timeout: 2s

  # The speaker's remote is far from its laptop, which makes it the weakest link in the hall.
  - name: clicker
    protocol: ble
    interval: 15ms
    payload: [0, 8]
    central_at: [15, 8]
    peripheral_at: [9, 1]
    supervision_timeout: 500ms

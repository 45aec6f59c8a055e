format: 1
duration: 20s
seed: 18446744073709551615
room: [12, 8]
policy: least_recent
radio: {path_loss_exponent: 2.5, capture_db: 12, summed_interference: true, adjacent_channels: true}
sweep:
  watch.count: [2, 3]
networks:
  - name: mouse
    protocol: ble
    short_intervals: true
    central: laptop
    peripheral: mouse
    interval: 5.125ms
    offset: 1200us
    drift_ppm: -12.5
    phy: 2M
    payload: [0, 12]
    encrypted: true
    channel_map: [9, 10, 21..26]
    algorithm: 2
    access_address: 0x8E89BED6
    counter: 65535
    central_at: [2, 2, 0.75]
    peripheral_at: [5.5, 2]
    tx_power_dbm: -4
    sync: 24us
    supervision_timeout: 100ms
    latency: 2
  - name: watch
    count: 2
    central: laptop
    interval: 7.5ms..20ms
    packets: [376us, 80us, 1064us]
    ifs: 100us
    channels: 37
    channel_map: [9, 10, 25]
    hop: 7
    first_channel: 3
    peripheral_within_m: 1.5
    choose: [interval, offset]
  - name: strap
    protocol: ant
    profile: heart_rate
    drift_ppm: -50..50
    central_path: [{time: 0s, at: [1, 1]}, {time: 15s, at: [8, 1.5]}]
    peripheral_path: [{time: 0s, at: [4, 6]}, {time: 10s, at: [9, 7]}]
  - name: Zoë's pedal
    protocol: ant
    period: 328
    central_at: [3, 3]
    peripheral_at: [6, 3]

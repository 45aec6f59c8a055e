# A hub on Zephyr's controller collects from six sensors. Each sensor asks for a range of intervals,
# and all use the defaults of Bluetooth LE: the 1M PHY and packets of 27 bytes.
# "hopskip check" says what goes wrong, and "hopskip plan" finds settings that meet the requirements.
duration: 20s
seed: 1
controller: zephyr
background_loss: 1%   # of packets, to noise and fading
require: ["drops == 0"]

networks:
  - name: ecg
    protocol: ble
    central: hub
    interval: 15ms..60ms
    uplink: {bytes: 240, every: 10ms}   # 192 kbit/s
    supervision_timeout: 2s
    require: ["uplink_kbit_s >= 185", "uplink_delay_p95 <= 100ms"]
    choose: [interval, phy, data_length, spacing]

  - name: motion
    count: 3
    protocol: ble
    central: hub
    interval: 15ms..50ms
    uplink: {bytes: 60, every: 20ms}    # 24 kbit/s each
    supervision_timeout: 2s
    require: ["uplink_delay_p95 <= 50ms"]
    choose: [interval, phy, data_length]

  - name: pressure
    count: 2
    protocol: ble
    central: hub
    interval: 30ms..200ms
    uplink: {bytes: 12, every: 1s}
    supervision_timeout: 4s
    require: ["uplink_delay_max <= 500ms"]
    choose: [interval]

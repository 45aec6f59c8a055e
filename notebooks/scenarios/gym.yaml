# A cycling class: 24 bikes with ANT+ sensors, beside the riders' Bluetooth LE links.
# ANT+ stays on 2457 MHz, between BLE's channels 25 and 26, so the two meet through adjacent channels.
duration: 45m
room: [12, 8]
radio: {path_loss_exponent: 2.2, adjacent_channels: true}

networks:
  # Each sensor broadcasts to a display within reach. Those of one profile have one period,
  # so only their clocks' errors move them past each other.
  - {name: heart, count: 24, protocol: ant, profile: heart_rate, drift_ppm: -50..50, peripheral_within_m: 1}
  - {name: power, count: 24, protocol: ant, profile: power, drift_ppm: -50..50, peripheral_within_m: 1}

  - {name: watch, count: 10, protocol: ble, interval: 30ms..50ms, peripheral_within_m: 3, supervision_timeout: 4s}
  - {name: microphone, protocol: ble, interval: 10ms, phy: 2M, payload: [0, 100], central_at: [0.5, 4], peripheral_at: [2, 4], supervision_timeout: 1s}

duration: 1m
networks:
  - {name: sensor, count: 10, protocol: ble, central: hub, interval: 15ms, phy: 2M, payload: [0, 251], supervision_timeout: 4s, choose: [offset]}

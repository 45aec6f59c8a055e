# A gateway that scans for 50 tags while it keeps a link.
duration: 10m
controller: nimble
networks:
  - {name: tag, kind: advertiser, count: 50, interval: 1s, payload: 30}
  - {name: scan, kind: scanner, device: gateway, interval: 100ms, window: 50ms}
  - {name: lock, protocol: ble, central: gateway, interval: 50ms, uplink: {bytes: 20, every: 1s}, supervision_timeout: 4s}

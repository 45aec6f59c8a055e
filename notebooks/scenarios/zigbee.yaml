# Three 802.15.4 links beside Wi-Fi: under it, clear of it, and hopping by TSCH.
duration: 5m
networks:
  - {name: router, kind: wifi, channel: 1, duty: 30%, burst: 2ms}
  - {name: lamp, kind: ieee802154, channel: 12, interval: 100ms, payload: 50, csma: true, retries: 3}
  - {name: lock, kind: ieee802154, channel: 25, interval: 100ms, payload: 50, csma: true, retries: 3}
  - {name: meter, kind: ieee802154, slotframe: 7, payload: 50, retries: 3}

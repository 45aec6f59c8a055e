# A beacon, and the time that a phone takes to find it.
networks:
  - {name: beacon, kind: advertiser, interval: 1s, payload: 30}
  - {name: phone, kind: scanner, preset: android_low_power}

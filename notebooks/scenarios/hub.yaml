# One hub with six sensors, whose links shade each other on its one radio and drop.
# They share the hub's clock, so two links that overlap once can do so for ever.
# "hopskip plan" picks the intervals and offsets that let them take turns.
duration: 10m
seed: 1

networks:
  - name: ecg
    protocol: ble
    central: hub
    interval: 30ms..60ms
    payload: [0, 244, 0, 244]
    supervision_timeout: 500ms
    choose: [interval, offset]

  - name: motion
    count: 3
    protocol: ble
    central: hub
    interval: 30ms          # fixed by the sensor's firmware
    payload: [0, 244, 0, 120]
    supervision_timeout: 500ms
    choose: [offset]

  - name: pressure
    count: 2
    protocol: ble
    central: hub
    interval: 60ms..120ms
    payload: [0, 60]
    supervision_timeout: 1s
    choose: [interval, offset]

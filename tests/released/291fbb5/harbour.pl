:- encoding(utf8).

:- dynamic task/1.
task(dismantle).
task('order parts').
task('weld on quay').
task('paint on quay').
task('move to shed').
task('weld in shed').
task('paint in shed').
task(assemble).

:- dynamic goal/1.
goal(assemble).

:- dynamic given/1.

:- dynamic start/1.
start(0).

:- dynamic deadline/1.
deadline(20).

:- dynamic exclusive/1.

:- dynamic after/2.
after(dismantle,all([])).
after('order parts',all([])).
after('weld on quay',dismantle).
after('paint on quay','weld on quay').
after('move to shed',dismantle).
after('weld in shed','move to shed').
after('paint in shed','weld in shed').
after(assemble,all(['order parts',any(['paint on quay','paint in shed'])])).

:- dynamic delay/3.

:- dynamic earliest/2.

:- dynamic latest/2.

:- dynamic reliability/2.
reliability(dismantle,1).
reliability('order parts',1).
reliability('weld on quay',1).
reliability('paint on quay',1).
reliability('move to shed',1).
reliability('weld in shed',1).
reliability('paint in shed',1).
reliability(assemble,1).

:- dynamic task_label/2.

:- dynamic tag/2.
tag('weld on quay',outdoors).
tag('paint on quay',outdoors).

:- dynamic outcome/4.
outcome(dismantle,3,1,10).
outcome('order parts',7,1,20).
outcome('weld on quay',5,0.011845271,10).
outcome('weld on quay',5.25,0.062369029,10.5).
outcome('weld on quay',5.5,0.103071849,11).
outcome('weld on quay',5.75,0.1244723,11.5).
outcome('weld on quay',6,196378699r1500000000,12).
outcome('weld on quay',6.25,378910081r3000000000,12.5).
outcome('weld on quay',6.5,0.114058177,13).
outcome('weld on quay',6.75,0.097159068,13.5).
outcome('weld on quay',7,0.078123728,14).
outcome('weld on quay',7.25,0.059012095,14.5).
outcome('weld on quay',7.5,0.041426341,15).
outcome('weld on quay',7.75,0.026510874,15.5).
outcome('weld on quay',8,0.014952342,16).
outcome('weld on quay',8.25,0.006979624,16.5).
outcome('weld on quay',8.5,0.002363841,17).
outcome('weld on quay',8.75,0.000418345,17.5).
outcome('weld on quay',9,0.000014623,18).
outcome('paint on quay',5,1,5).
outcome('move to shed',1,1,9).
outcome('weld in shed',5,0.011845271,10).
outcome('weld in shed',5.25,0.062369029,10.5).
outcome('weld in shed',5.5,0.103071849,11).
outcome('weld in shed',5.75,0.1244723,11.5).
outcome('weld in shed',6,196378699r1500000000,12).
outcome('weld in shed',6.25,378910081r3000000000,12.5).
outcome('weld in shed',6.5,0.114058177,13).
outcome('weld in shed',6.75,0.097159068,13.5).
outcome('weld in shed',7,0.078123728,14).
outcome('weld in shed',7.25,0.059012095,14.5).
outcome('weld in shed',7.5,0.041426341,15).
outcome('weld in shed',7.75,0.026510874,15.5).
outcome('weld in shed',8,0.014952342,16).
outcome('weld in shed',8.25,0.006979624,16.5).
outcome('weld in shed',8.5,0.002363841,17).
outcome('weld in shed',8.75,0.000418345,17.5).
outcome('weld in shed',9,0.000014623,18).
outcome('paint in shed',4,1,4).
outcome(assemble,2,1,8).

:- dynamic risk_outcome/5.
risk_outcome(storm,0.3,1.5,0,6).
risk_outcome(storm,0.7,1,0,0).
risk_outcome('late parts',0.001734492,1,2,0).
risk_outcome('late parts',0.0119524292,1,2.5,0).
risk_outcome('late parts',0.0232273884,1,3,0).
risk_outcome('late parts',0.0302126382,1,3.5,0).
risk_outcome('late parts',243602993r7500000000,1,4,0).
risk_outcome('late parts',460603559r15000000000,1,4.5,0).
risk_outcome('late parts',0.0260319654,1,5,0).
risk_outcome('late parts',0.0197360158,1,5.5,0).
risk_outcome('late parts',0.0130914118,1,6,0).
risk_outcome('late parts',0.007213984,1,6.5,0).
risk_outcome('late parts',0.0029351606,1,7,0).
risk_outcome('late parts',0.0006471018,1,7.5,0).
risk_outcome('late parts',0.0000301098,1,8,0).
risk_outcome('late parts',0.8,1,0,0).

:- dynamic risk_task/2.
risk_task(storm,'weld on quay').
risk_task(storm,'paint on quay').
risk_task('late parts','order parts').

:- dynamic task_cost_rate/2.
task_cost_rate('weld on quay',2).
task_cost_rate('paint on quay',1).
task_cost_rate('weld in shed',2).
task_cost_rate('paint in shed',1).
